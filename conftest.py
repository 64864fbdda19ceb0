pytest_plugins = ["reproductions.audit.plugin", "pytester"]
