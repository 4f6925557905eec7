//! Writes the IR as text.
