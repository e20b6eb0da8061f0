//go:build ignore

// Generate brings the built files in ./assets up to date. With -check it only fails if they are not.
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/billboard/billboard/internal/event/page/build"
)

var (
	programPath = filepath.Join("assets", build.ProgramFile)
	runtimePath = filepath.Join("assets", build.RuntimeFile)
)

func main() {
	check := flag.Bool("check", false, "change nothing, and fail if the files are not what the source gives")
	flag.Parse()
	log.SetFlags(0)
	built, err := build.Compile(build.Toolchain)
	switch {
	case err != nil:
		log.Fatal(err)
	case isCommitted(built):
	case *check:
		log.Fatal("the page's WebAssembly is not what the source gives; run go generate ./internal/event/page")
	default:
		if err := write(built); err != nil {
			log.Fatal(err)
		}
	}
}

// isCommitted compares the program unpacked, since compressors differ between releases of Go.
func isCommitted(built build.Output) bool {
	// A file that cannot be read is out of date.
	runtime, _ := os.ReadFile(runtimePath)
	packed, _ := os.ReadFile(programPath)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return false
	}
	program, err := io.ReadAll(unpacker)
	return err == nil && bytes.Equal(program, built.Program) && bytes.Equal(runtime, built.Runtime)
}

func write(built build.Output) error {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	_, err := packer.Write(built.Program)
	if err := errors.Join(err, packer.Close()); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(programPath, packed.Bytes(), 0o644), os.WriteFile(runtimePath, built.Runtime, 0o644))
}
