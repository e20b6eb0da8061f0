package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/files/atomicfile"
)

var (
	stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}
	// fatalSignals receives them unless a command has taken them over.
	fatalSignals = make(chan os.Signal, 1)
)

// UntilSignal returns a context that ends on SIGINT or SIGTERM, which then no longer end the process.
func UntilSignal(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	defer signal.Stop(fatalSignals)
	return signal.NotifyContext(cmd.Context(), stopSignals...)
}

// tidyOnSignal removes half-written files before a signal ends the process. The process still dies
// of that signal, which is how a shell knows to leave its loop.
func tidyOnSignal() {
	for _, sig := range stopSignals {
		if !signal.Ignored(sig) {
			signal.Notify(fatalSignals, sig)
		}
	}
	go func() {
		sig := <-fatalSignals
		atomicfile.Abort()
		signal.Reset(sig)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
			time.Sleep(time.Second) // delivery is not immediate
		}
		os.Exit(1) // Windows cannot send these signals
	}()
}
