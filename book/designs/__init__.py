"""The stored layer tables. Installed as `cloak._designs`; read through `cloak.designs.load`."""
