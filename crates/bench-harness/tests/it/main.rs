//! What the harness can check with nothing but the checkout.

mod conformance;
mod coverage;
