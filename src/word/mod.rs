//! Infinite words.
