//go:build !unix

package guide

import "os/exec"

const hasProcessGroups = false

func inOwnGroup(*exec.Cmd) (end func()) { return func() {} }
