//! Reports on what Hoist's optimizer found and did.
