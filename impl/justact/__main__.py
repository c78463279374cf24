from justact.cli.main import main

raise SystemExit(main())
