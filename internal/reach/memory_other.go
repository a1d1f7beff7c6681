//go:build !linux

package reach

func makeWords(n int) []uint64 { return make([]uint64, n) }
