package transcriptcmd

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/inspect/viewer"
)

type viewJob struct {
	cmd     *cobra.Command
	private privateFlags
	options viewer.Options
	html    string
	noOpen  bool
}

func viewCommand(protocols known) *cobra.Command {
	job := &viewJob{private: privateFlags{protocols: protocols}}
	cmd := &cobra.Command{
		Use:   "view FILE",
		Short: "Step through a run in a browser, live or from one exported file",
		Long: `Serve a page that steps through a transcript round by round, and print its address. The page
waits for a file that does not exist yet, and follows it as it grows. Stop with Ctrl-C.

A transcript holds no edges. Give yours with --adjacency or --graph to see which were matched,
and why. For picks and sealed, add --secrets too; an open host needs only that. This private side
is served on loopback only.`,
		Example: `  transcript view run.bin
  transcript view run.bin --graph friends.txt
  transcript view sealed.bin --graph friends.txt --secrets run.secrets
  transcript view run.bin --html run.html
  transcript view curator/transcript.bin --listen :8080 --url http://localhost:9000`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			job.cmd, job.options.Name = cmd, cli.Text(filepath.Base(args[0]))
			if job.html != "" {
				return job.export(args[0])
			}
			return job.serve(args[0])
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&job.options.Listen, "listen", "127.0.0.1:0", "the `address` to serve on; port 0 takes a free one")
	flags.StringVar(&job.options.URL, "url", "", "the `URL` to print and answer to, when behind a port mapping or a proxy")
	flags.StringVar(&job.html, "html", "", "write one self-contained `file` and exit")
	flags.BoolVar(&job.noOpen, "no-open", false, "do not open a browser")
	job.private.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("html", "listen")
	cmd.MarkFlagsMutuallyExclusive("html", "url")
	return cmd
}

func (j *viewJob) serve(path string) error {
	follower, err := j.private.follower(j.cmd, path)
	if err != nil {
		return err
	}
	j.options.Private = j.private.given()
	server, err := viewer.Listen(j.options)
	if err != nil {
		return err
	}
	ctx, stop := cli.UntilSignal(j.cmd)
	defer stop()
	fmt.Fprintln(j.cmd.OutOrStdout(), server.Address())
	if term.IsTerminal(int(os.Stdout.Fd())) {
		fmt.Fprintln(j.cmd.ErrOrStderr(), "Open that address in a browser. Stop with Ctrl-C.")
		// A browser's command line would show the private side's secret address to every user of the machine.
		if !j.noOpen && !j.options.Private {
			openBrowser(server.Address())
		}
	}
	return server.Serve(ctx, follower)
}

// openBrowser is a convenience, so its failure is not reported.
func openBrowser(address string) {
	var opener *exec.Cmd
	switch {
	case runtime.GOOS == "darwin":
		opener = exec.Command("open", address)
	case runtime.GOOS == "windows":
		opener = exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	case os.Getenv("DISPLAY")+os.Getenv("WAYLAND_DISPLAY") != "":
		opener = exec.Command("xdg-open", address)
	default:
		return
	}
	go func() { _ = opener.Run() }()
}

func (j *viewJob) export(path string) error {
	if err := cli.CheckOutputs([]string{path, j.private.adjacency, j.private.graph.Path, j.private.secrets}, j.html); err != nil {
		return err
	}
	run, fault, err := j.private.readRun(j.cmd, path)
	if err != nil {
		return err
	}
	permissions, leftOut := atomicfile.Public, ""
	if j.private.given() {
		permissions = atomicfile.Private
	}
	err = atomicfile.Write(j.html, permissions, func(w io.Writer) (err error) {
		leftOut, err = viewer.Export(w, run, j.options.Name)
		return err
	})
	if err != nil {
		return errors.Join(err, fault)
	}
	stderr := j.cmd.ErrOrStderr()
	warnOfLimits(j.cmd, run.Reader())
	if j.private.given() {
		cli.Warn(stderr, "%s holds private data: share it only as you would share the edges", j.html)
	}
	if leftOut != "" {
		fmt.Fprintf(stderr, "note: %s\n", cli.Spell(leftOut))
	}
	fmt.Fprintf(stderr, "wrote %s\n", cli.Text(j.html))
	return fault
}
