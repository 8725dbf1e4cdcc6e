//go:build !cgo

package qsi

// The compiler quotes this string in its error, which is the only way that a package has to explain itself.
const _ int = "qsi needs cgo: set CGO_ENABLED=1, and install a C compiler"
