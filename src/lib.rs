//! A TeX engine. `docs/architecture.md` is the map.
