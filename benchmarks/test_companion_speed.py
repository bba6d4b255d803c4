"""Twelve qubits in each companion calculus, beside six."""

from timing import medians, report

import hoqlab


def hadamards(qubits):
    lines = ["def H1 = \\x:B. x ? |-> : |+>"]
    lines += [
        f"def H{n} = \\x:B^{n}. up_l (up_r (H1 (head x) * H{n - 1} (tail x)))"
        for n in range(2, qubits + 1)
    ]
    result = hoqlab.lambda_s.run("\n".join([*lines, f"H{qubits} |{'1' * qubits}>"]))
    assert len(result.vector) == 2**qubits and result.vector == result.denotation


def there_and_back(qubits):
    lines = ["def k1 = s2r {(F,F), (T,F), (T,T)}"]
    lines += [f"def k{n} = first k1 >>> second k{n - 1}" for n in range(2, qubits + 1)]
    spread = f"k{qubits} @ {{({','.join('T' * qubits)})}}"
    assert len(hoqlab.rpi.run("\n".join([*lines, spread])).value) == 2**qubits
    assert len(hoqlab.rpi.run("\n".join([*lines, f"k{qubits} @ {spread}"])).value) == 1


def test_twelve_qubits():
    for work in (hadamards, there_and_back):
        large, small = medians(lambda work=work: work(12), lambda work=work: work(6), rounds=3)
        report(f"{work.__name__}, 12 qubits", large, "6 qubits", small)
