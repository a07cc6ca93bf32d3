// Package transform takes values to the scale on which they are kriged, and the kriged distributions back.
//
// Conventions:
//   - A score is a value on the transformed scale. Kriging gives each target a normal distribution of scores, and
//     every figure on the original scale comes from its image, a Distribution.
//   - A Transform is plain data, which gob can send. The zero Transform changes nothing.
//   - NaN is no value, and passes through.
package transform
