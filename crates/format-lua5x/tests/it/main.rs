//! What the corpora cannot show. The tests of `luachunk` and `conformance` read those.

mod layouts;
