package main

import (
	"fmt"
	"io"
	"os"
	"sync"

	"golang.org/x/term"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/budget"
)

// progressLine returns a callback that keeps one line up to date if w is a
// terminal, and nil otherwise. erase takes the line away.
func progressLine(w io.Writer) (show func(string, ctl.Stats), erase func()) {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return nil, func() {}
	}
	var mu sync.Mutex
	drawn := 0
	draw := func(text string) {
		mu.Lock()
		defer mu.Unlock()
		width, _, err := term.GetSize(int(f.Fd()))
		if err != nil || width < 2 {
			width = 80
		}
		line := []rune(text)
		if line = line[:min(len(line), width-1)]; drawn > 0 || len(line) > 0 {
			fmt.Fprintf(w, "\r%-*s\r", drawn, string(line))
		}
		drawn = len(line)
	}
	show = func(query string, s ctl.Stats) {
		draw(fmt.Sprintf("%.0f s, %d explored, %d stored, %d MiB: %s", s.Seconds, s.Explored, s.Stored, budget.Used()>>20, oneLine(query)))
	}
	return show, func() { draw("") }
}
