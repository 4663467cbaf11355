//! The Stratego program transformation language: compiler, tools and embedding API.
