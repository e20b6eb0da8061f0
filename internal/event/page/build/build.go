// Package build compiles the page's WebAssembly, so that the same source gives the same bytes on every machine.
package build

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Toolchain builds the committed program, since its bytes differ from one release of Go to the next.
const Toolchain = "go1.26.8"

// The names of the two built files among the page's.
const (
	ProgramFile = "engine.wasm.gz"
	RuntimeFile = "wasm_exec.js"
)

const source = "github.com/billboard/billboard/internal/event/page/wasm"

// Output is a build.
type Output struct {
	// Program is not compressed.
	Program []byte
	// Runtime is the script that Go supplies to run it, which must be of the same release.
	Runtime []byte
}

// Compile builds with a toolchain as GOTOOLCHAIN names it. It must be called from within the module.
func Compile(toolchain string) (built Output, err error) {
	dir, err := os.MkdirTemp("", "billboard-page")
	if err != nil {
		return built, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	program := filepath.Join(dir, "engine.wasm")
	_, err = goCommand(toolchain, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", program, source)
	if err != nil {
		return built, err
	}
	if built.Program, err = os.ReadFile(program); err != nil {
		return built, err
	}
	root, err := goCommand(toolchain, "env", "GOROOT")
	if err != nil {
		return built, err
	}
	built.Runtime, err = os.ReadFile(filepath.Join(root, "lib", "wasm", RuntimeFile))
	return built, err
}

// goCommand overrides the user's settings that would change the output. An empty value would not override go env -w.
func goCommand(toolchain string, args ...string) (string, error) {
	var complaints strings.Builder
	command := exec.Command("go", args...)
	command.Stderr = &complaints
	command.Env = append(os.Environ(), "GOTOOLCHAIN="+toolchain, "GOOS=js", "GOARCH=wasm", "GOFLAGS=-mod=readonly",
		"GOWORK=off", "GOFIPS140=off", "CGO_ENABLED=0", "GOEXPERIMENT=", "GOWASM=")
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &complaints)
	}
	return strings.TrimSpace(string(output)), nil
}
