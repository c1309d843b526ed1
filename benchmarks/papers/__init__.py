"""The papers' experiments. Each paper has a folder: its study files, `full.toml`, and the `TABLES` made from them."""
