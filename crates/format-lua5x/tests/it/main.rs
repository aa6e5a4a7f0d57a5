//! What the corpora cannot show. The tests of `luachunk` and `bench-harness` read those.

mod layouts;
