// Package dates reads dates and times as people and spreadsheets write them.
//
// Conventions:
//   - An instant is a count of milliseconds since 1970 in UTC, which a float64 holds exactly.
//   - A time without a zone is UTC. The machine's zone, locale and clock play no part.
//   - Whether the day or the month comes first is a property of a whole column: see Settle.
package dates
