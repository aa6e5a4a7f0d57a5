//! Works out a private build's opcode numbers.
