// Package ctl checks queries on networks of timed automata.
//
// A [Formula] comes from text in UPPAAL's query language ([Parse]) or from Go
// values ([Always], [LeadsTo], [Inf] and so on, over a [Predicate]). [Check]
// gives a [Result] for each: a verdict and, where one run can show it, a [Trace].
//
// A verdict is exact. What cannot be decided within the [Limits] is [Unknown],
// and what cannot be decided at all is [Unsupported]. Every trace has exact
// delays, and has been replayed on a plain interpreter of the network that shares
// no code with the search; [Trace.Replay] does the same for a trace that was saved.
//
// Any number of goroutines may check one network, or one formula, at once.
package ctl
