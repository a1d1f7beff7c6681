package ctl

import "time"

// Limits bounds a check, and watches it. The zero value sets no time limit and
// uses every core.
type Limits struct {
	// Timeout is the time that each query may take. Zero is no limit.
	Timeout time.Duration
	// MaxMemory is the bytes that the process may hold. Zero is three quarters
	// of the memory of the machine, or of the process's control group.
	MaxMemory int64
	// MaxStates is the symbolic states that a search may store. Zero is no limit.
	MaxStates int64
	// Workers is the number of goroutines that search. Zero is one for each core.
	Workers int
	// Progress, if not nil, is called a few times a second, by one goroutine at a
	// time, with a query that is being checked and its figures so far.
	Progress func(query string, stats Stats)
}
