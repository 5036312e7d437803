//! Reading geometry and tables; writing node sets and pictures.
