// Bench measures tempozone's engines.
//
//	go run ./bench [automata] [flags]   networks, beside TChecker
//	go run ./bench reductions [flags]   networks, with each reduction off in turn
//	go run ./bench plc ...              PLC programs
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/tempozone/tempozone/bench/internal/plcbench"
	"github.com/tempozone/tempozone/bench/internal/tabench"
)

var commands = map[string]func(ctx context.Context, args []string, stdout, stderr io.Writer) error{
	"automata":   tabench.Compare,
	"reductions": tabench.Reductions,
	"plc":        plcbench.Run,
}

func main() {
	run, args := tabench.Compare, os.Args[1:]
	if len(args) > 0 && commands[args[0]] != nil {
		run, args = commands[args[0]], args[1:]
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, args, os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}
