//! Origins. A program tracks them if it calls a primitive whose name starts with `SSL_origin_`.

pub(super) mod inherit;
pub(super) mod memo;
pub(super) mod query;
pub(super) mod reconstruct;
pub(crate) mod report;
