// Package guidetest runs the manual's guides on real processes, and checks what they leave behind.
package guidetest
