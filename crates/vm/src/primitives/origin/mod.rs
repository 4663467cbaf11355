//! Origins. The names of all these primitives start with `SSL_origin_`, by which a program is known to track them.

pub(super) mod inherit;
