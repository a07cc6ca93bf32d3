// Package checkpoint keeps the finished tiles of a long run in a file, so that a later run can go on from them.
//
// The file is the line "krigo checkpoint 2", where 2 is the version of the format, and then records. A record is
// the length of its body and a tile's number (64 bits each), the body, and the CRC-32C of these three, all
// little-endian. The first body is the Head in JSON; the others are tiles as tile.AppendResult gives
// them, in any order. Whatever follows a record that is cut short or damaged is computed again.
//
// Version 1 differs only in its first body, which is the Fingerprint alone.
package checkpoint
