// Package modbus makes a device that speaks Modbus TCP a [conform.Box], so that
// [conform.Test] can drive it.
//
// A test writes to the device, and its program then acts on what was written. Use
// a device that is connected to no machine. There is no default address.
package modbus

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"strconv"
	"time"

	wire "github.com/simonvetter/modbus"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/conform"
)

// Options configures a connection.
type Options struct {
	// Unit is the unit identifier. Zero is sent as it is; most devices have 1.
	Unit uint8
	// Timeout is how long an answer may take. Zero is one second.
	Timeout time.Duration
	// LowWordFirst puts the low 16 bits of a wider value in its first register.
	LowWordFirst bool
}

// Device is an open connection. It is for one goroutine. Once a request has failed,
// all later ones fail: it never connects again, since the device may have restarted.
type Device struct {
	client          *wire.ModbusClient
	address         string
	inputs, outputs []block
	opened          time.Time
	broken          error
}

var _ conform.Box = (*Device)(nil)

// Dial connects to the device at an address of the form "host:port". The points
// say where it has the variables of spec, which gives their types. Dial writes
// nothing, and does not connect if the points have a mistake.
func Dial(address string, spec *plc.Program, points []Point, options Options) (*Device, error) {
	host, port, err := net.SplitHostPort(address)
	if n, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil || n == 0 || host == "" {
		return nil, fmt.Errorf("%q is not the address of a device, which has the form host:port", address)
	}
	if err := spec.Err(); err != nil {
		return nil, err
	}
	d := &Device{address: address}
	if d.inputs, d.outputs, err = layOut(ir.Of(spec), points, options.LowWordFirst); err != nil {
		return nil, err
	}
	d.client, err = wire.NewClient(&wire.ClientConfiguration{
		URL: "tcp://" + address, Timeout: max(options.Timeout, 0), Logger: log.New(io.Discard, "", 0),
	})
	if err == nil {
		err = cmp.Or(d.client.SetUnitId(options.Unit), d.client.Open())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", address, err)
	}
	d.opened = time.Now()
	return d, nil
}

// Close ends the connection.
func (d *Device) Close() error { return d.client.Close() }

// Signals returns the names of the points.
func (d *Device) Signals() (inputs, outputs []string) { return names(d.inputs), names(d.outputs) }

// Now returns the time since the connection was made.
func (d *Device) Now() time.Duration { return time.Since(d.opened) }

// Wait sleeps.
func (d *Device) Wait(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Write writes the given inputs, and no others. Neighbours go in one request.
func (d *Device) Write(ctx context.Context, inputs map[string]string) error {
	requests, err := encode(d.inputs, inputs)
	for _, r := range requests {
		if err == nil {
			err = d.request(ctx, "writing", r.table, r.address, func() error { return d.write(r) })
		}
	}
	return err
}

// Read reads all outputs.
func (d *Device) Read(ctx context.Context) (map[string]string, error) {
	values := map[string]string{}
	for _, b := range d.outputs {
		err := d.request(ctx, "reading", b[0].Table, b[0].Address, func() error {
			words, err := d.read(b[0].Table, b[0].Address, uint16(b.size()))
			if err == nil {
				b.decode(words, values)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (d *Device) request(ctx context.Context, doing string, table Table, address uint16, send func() error) error {
	if err := cmp.Or(d.broken, context.Cause(ctx)); err != nil {
		return err
	}
	if err := send(); err != nil {
		d.broken = fmt.Errorf("%s: %s %s %d: %w", d.address, doing, table, address, err)
	}
	return d.broken
}

func (d *Device) write(r request) error {
	if r.table == Holding {
		return d.client.WriteRegisters(r.address, r.words)
	}
	bits := make([]bool, len(r.words))
	for i, word := range r.words {
		bits[i] = word != 0
	}
	return d.client.WriteCoils(r.address, bits)
}

// read returns each bit as a word of its own.
func (d *Device) read(table Table, address, count uint16) ([]uint16, error) {
	readBits := d.client.ReadCoils
	switch table {
	case Holding:
		return d.client.ReadRegisters(address, count, wire.HOLDING_REGISTER)
	case Input:
		return d.client.ReadRegisters(address, count, wire.INPUT_REGISTER)
	case Discrete:
		readBits = d.client.ReadDiscreteInputs
	}
	bits, err := readBits(address, count)
	words := make([]uint16, len(bits))
	for i, bit := range bits {
		words[i] = uint16(ir.Truth(bit))
	}
	return words, err
}
