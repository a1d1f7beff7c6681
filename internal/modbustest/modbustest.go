// Package modbustest serves a simulated PLC by Modbus TCP, on the loopback interface.
package modbustest

import (
	"context"
	"io"
	"log"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc"
)

// Layout names the variable at each address, from 0 up. A variable of 32 bits is
// named twice. Discrete inputs mirror the coils, and input registers the holding ones.
type Layout struct{ Coils, Registers []string }

// Server runs a program in real time, from the first request on. It runs the
// scans that are due whenever it is asked, so a busy machine delays none.
type Server struct {
	Address string

	layout  Layout
	program *ir.Program
	gap     time.Duration
	server  *modbus.ModbusServer

	mu       sync.Mutex
	machine  *sim.Machine
	started  time.Time
	requests int
	dropAt   int
}

// Start serves p until the test ends.
func Start(t testing.TB, p *plc.Program, gap time.Duration, layout Layout) *Server {
	t.Helper()
	// The library does not tell which port it was given, so a free one is found first.
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	s := &Server{Address: probe.Addr().String(), layout: layout, program: ir.Of(p), gap: gap, machine: sim.New(ir.Of(p))}
	s.server, err = modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + s.Address, Logger: log.New(io.Discard, "", 0)}, handler{s})
	require.NoError(t, err)
	require.NoError(t, probe.Close())
	require.NoError(t, s.server.Start())
	t.Cleanup(func() { _ = s.server.Stop() })
	return s
}

// DropAt makes the server close its connections at its n-th request.
func (s *Server) DropAt(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropAt = n
}

// Requests returns how many requests there have been.
func (s *Server) Requests() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.requests
}

// serve writes the given words, if any, and returns those that are asked for.
func (s *Server) serve(names []string, address, count uint16, given []uint16) ([]uint16, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch s.requests++; {
	case s.requests == s.dropAt:
		return nil, s.server.Stop()
	case int(address)+int(count) > len(names):
		return nil, modbus.ErrIllegalDataAddress
	case s.requests == 1:
		s.started = time.Now()
	}
	due := int64(time.Since(s.started)/s.gap) + 1 - s.machine.Scans()
	if err := s.machine.Hold(context.Background(), due, s.gap, nil, nil); err != nil {
		return nil, modbus.ErrServerDeviceFailure
	}
	words := make([]uint16, count)
	for i := range words {
		at, shift := int(address)+i, 0
		if at+1 < len(names) && names[at+1] == names[at] {
			shift = 16
		}
		signal, _ := s.program.Lookup(names[at])
		if value := s.machine.Eval(signal.Value); given != nil {
			s.machine.Drive(signal, value&^(0xFFFF<<shift)|ir.Value(given[i])<<shift)
		}
		words[i] = uint16(s.machine.Eval(signal.Value) >> shift)
	}
	return words, nil
}

type handler struct{ *Server }

func (h handler) HandleCoils(r *modbus.CoilsRequest) ([]bool, error) {
	var given []uint16
	for _, bit := range r.Args {
		given = append(given, uint16(ir.Truth(bit)))
	}
	words, err := h.serve(h.layout.Coils, r.Addr, r.Quantity, given)
	bits := make([]bool, len(words))
	for i, word := range words {
		bits[i] = word != 0
	}
	return bits, err
}

func (h handler) HandleDiscreteInputs(r *modbus.DiscreteInputsRequest) ([]bool, error) {
	return h.HandleCoils(&modbus.CoilsRequest{Addr: r.Addr, Quantity: r.Quantity})
}

func (h handler) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return h.serve(h.layout.Registers, r.Addr, r.Quantity, r.Args)
}

func (h handler) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return h.serve(h.layout.Registers, r.Addr, r.Quantity, nil)
}
