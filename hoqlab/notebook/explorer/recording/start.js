// Unpacks the recording before this script, and plays it. It waits until it is shown, which
// under a live explorer it is not.
{
  const host = document.currentScript.parentElement;
  const observer = new ResizeObserver(async () => {
    if (!host.offsetWidth) return;
    observer.disconnect();
    const bytes = Uint8Array.from(atob(host.querySelector("script").text), (each) => each.charCodeAt(0));
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const recording = await new Response(unpacked).json();
    new Function(`"use strict"; ${recording.script}; return playRecording`)()(host, recording);
  });
  observer.observe(host);
}
