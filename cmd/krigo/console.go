package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/krigo/krigo/internal/base/notes"
)

// console shows what happens during a command, on standard error.
type console struct {
	command *cobra.Command
	bar     *progressbar.ProgressBar
	started time.Time // at the first progress
	before  int       // targets done by then
	due     time.Time // of the next plain line

	solvingDue  time.Time
	solvingLine string // the last one shown
}

func (c *console) listener(quiet bool) notes.Listener {
	listener := notes.Listener{Warning: func(message string) { c.say("warning: " + message) }}
	if !quiet {
		listener.Notice = func(message string) { c.say("note: " + message) }
		listener.Progress, listener.Solving = c.progress, c.solving
	}
	return listener
}

func (c *console) say(line string) {
	c.clear()
	c.command.PrintErrln(line)
}

func (c *console) clear() {
	if c.bar != nil {
		_ = c.bar.Clear() // nothing could report that standard error fails
	}
}

// progress stays silent for the first moments, so a quick run shows none.
func (c *console) progress(done, total int) {
	now := time.Now()
	if c.started.IsZero() {
		c.started, c.before, c.due = now, done, now.Add(2*time.Second)
		if file, ok := c.command.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(file.Fd())) {
			c.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(file), progressbar.OptionSetDescription("predicting"),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		}
	}
	if c.bar != nil {
		_ = c.bar.Set(done)
	} else if now.After(c.due) && done < total {
		elapsed := now.Sub(c.started)
		left := time.Duration(float64(elapsed) * float64(total-done) / float64(done-c.before))
		c.say(fmt.Sprintf("predicting: %d%% done, about %s left", 100*done/total, left.Round(time.Second)))
		c.due = now.Add(min(max(2*time.Second, elapsed/2), time.Minute))
	}
}

// solving also stays silent for the first moments, and while it has no news.
func (c *console) solving(share float64) {
	const pause = 2 * time.Second
	line := fmt.Sprintf("solving: %.0f%% done", 100*share)
	switch now := time.Now(); {
	case c.solvingDue.IsZero():
		c.solvingDue = now.Add(pause)
	case now.After(c.solvingDue) && share < 1 && line != c.solvingLine:
		c.say(line)
		c.solvingLine = line
		c.solvingDue = now.Add(2 * pause)
	}
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func printText(command *cobra.Command, text string) error {
	_, err := io.WriteString(command.OutOrStdout(), text)
	return err
}
