//! The ways into a format crate, which are the same in all three.

/// Declares `parse` and `Options` for the crate's `Chunk`, `Version` and `read`. A format with a
/// signature also names `with_any_signature`.
#[doc(hidden)]
#[macro_export]
macro_rules! options {
    ($($(#[$doc:meta])* $any_signature:ident)?) => {
        /// Reads the chunk at the start of `input`, which other bytes may follow. It takes one pass
        /// and copies nothing.
        #[inline]
        pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
            Options::new().parse(input)
        }

        /// How to read a chunk that [`parse`] cannot read on its own.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Options<'o> {
            settings: $crate::input::Settings<'o>,
            version: Option<Version>,
        }

        impl<'o> Options<'o> {
            /// The options of [`parse`].
            #[inline]
            pub fn new() -> Self {
                Self::default()
            }

            /// Sets the limits.
            #[must_use]
            pub fn with_limits(mut self, limits: Limits) -> Self {
                self.settings.limits = limits;
                self
            }

            /// Names opcodes through a private build's map.
            #[must_use]
            pub fn with_opcode_map(mut self, map: &'o OpcodeMap) -> Self {
                self.settings.opcode_map = Some(map);
                self
            }

            /// Reads the chunk as this version, whatever its version byte says.
            #[must_use]
            pub fn with_version(mut self, version: Version) -> Self {
                self.version = Some(version);
                self
            }

            $(
                $(#[$doc])*
                #[must_use]
                pub fn $any_signature(mut self) -> Self {
                    self.settings.any_signature = true;
                    self
                }
            )?

            /// Reads the chunk at the start of `input`.
            #[inline]
            pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
                let mut chunk = unread($crate::input::Window::new(input, &self.settings));
                read(&mut chunk, input, &self.settings, self.version)?;
                Ok(chunk)
            }
        }
    };
}
