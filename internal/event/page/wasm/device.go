//go:build js && wasm

package main

import (
	"context"
	"errors"
	"syscall/js"

	"github.com/billboard/billboard/internal/event/api"
)

var device = js.Global().Get("device")

// call runs one of the device's asynchronous methods, and waits for it.
func call(method string, args ...any) (value js.Value, err error) {
	settled := make(chan struct{})
	fulfil := js.FuncOf(func(_ js.Value, results []js.Value) any {
		value = results[0]
		close(settled)
		return nil
	})
	defer fulfil.Release()
	reject := js.FuncOf(func(_ js.Value, reasons []js.Value) any {
		err = errors.New(js.Global().Call("String", reasons[0]).String())
		close(settled)
		return nil
	})
	defer reject.Release()
	device.Call(method, args...).Call("then", fulfil, reject)
	<-settled
	return value, err
}

func toArray(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

// fromArray returns nil for undefined, and only for that.
func fromArray(array js.Value) []byte {
	if array.IsUndefined() {
		return nil
	}
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}

// store is the member's store, in IndexedDB.
type store struct{}

func (store) Load(file string) ([]byte, error) {
	array, err := call("load", file)
	return fromArray(array), err
}

func (store) Save(file string, data []byte) error {
	_, err := call("save", file, toArray(data))
	return err
}

func (store) Erase(file string) error {
	_, err := call("erase", file)
	return err
}

func (store) LoadAll(file string) (all [][]byte, err error) {
	arrays, err := call("loadAll", file)
	for i := 0; err == nil && i < arrays.Length(); i++ {
		all = append(all, fromArray(arrays.Index(i)))
	}
	return all, err
}

// transport uses fetch, since package net/http would add much to what a browser must load.
type transport struct{}

func (transport) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	stop := context.AfterFunc(ctx, func() { device.Call("interrupt") })
	defer stop()
	reply, err := call("post", url, toArray(body), api.MaxReply)
	return fromArray(reply), err
}
