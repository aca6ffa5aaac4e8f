//! NPN transforms and the exact canonical form.
