//! Reading libraries and expressions. One binary, since each costs link time.

mod corpus;
mod delay;
mod export;
mod expression;
mod files;
mod genlib;
mod liberty;
mod limits;
mod merging;
mod support;
mod syntax;
