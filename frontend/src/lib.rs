//! Hoist's front end: C and three-address code to IR.
