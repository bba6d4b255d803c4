from hoqlab.cli import main

raise SystemExit(main())
