package ingest

import (
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
)

// The two checks that leave findings on a folder's entity, as their events name them.
const (
	framesOfRoll  = "frames of a roll"
	filesOfFrames = query.FrameCheck
)

func checkOf(f premis.Finding) string {
	if f.Code == rolls.LacksFile {
		return filesOfFrames
	}
	return framesOfRoll
}

// record puts a check's findings in the place of those that it left on an entity, if they differ.
func (c *frameCheck) record(entity folderEntity, folder, check string, findings []premis.Finding) (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	object := c.revised[entity.id]
	switch {
	case object != nil:
	case entity.stored != nil:
		if object, err = entity.stored.Decode(); err != nil {
			return err
		}
	default:
		object = &premis.Object{Identifiers: history.Identifiers(entity.id), Category: premis.IntellectualEntity}
		object.SetName(c.in.drive.Name + "/" + folder)
	}
	var earlier, others []premis.Finding
	for _, f := range object.Findings {
		if checkOf(f) == check {
			earlier = append(earlier, f)
		} else {
			others = append(others, f)
		}
	}
	if slices.EqualFunc(earlier, findings, analyze.SameFinding) {
		return nil
	}
	// The order must not depend on which check ended first.
	if object.Findings = slices.Concat(others, findings); check == framesOfRoll {
		object.Findings = slices.Concat(findings, others)
	}
	c.revised[entity.id] = object
	e := c.in.run.NewEntry()
	e.Revise(entity.id, object)
	e.Validated(entity.id, history.Validation{Method: check, Findings: findings, Doubtful: len(findings) > 0})
	return c.in.Recorder.Add(e)
}
