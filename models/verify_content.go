package models

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/progress"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
)

// checkContent reads each blob once, however many runs share it.
func (v *verifier) checkContent(ctx context.Context) error {
	var digests []snapshot.Digest
	if err := v.db.Model(&blobRow{}).Order("digest").Pluck("digest", &digests).Error; err != nil {
		return err
	}
	whole := make(map[snapshot.Digest]bool, len(digests))
	for i, digest := range digests {
		_, err := v.Blob(ctx, digest)
		whole[digest] = err == nil
		if err := v.report.Absorb(err); err != nil {
			return err
		}
		progress.Report(ctx, "verifying", int64(i+1), int64(len(digests)))
	}
	v.report.Blobs = len(digests)
	var engines []snapshot.Digest
	for _, status := range v.sealed {
		sealed, err := v.checkRun(ctx, status, whole)
		if err != nil {
			return err
		}
		if sealed != nil && !slices.Contains(engines, sealed.Manifest.Engine.Executable) {
			engines = append(engines, sealed.Manifest.Engine.Executable)
		}
	}
	for _, engine := range engines {
		path := audit.EnginePath(v.dir, engine)
		found, err := v.checkFile(path, engine, "put back the executable with that digest")
		if err != nil {
			return err
		}
		if !found {
			v.report.Caution("the executable %s is not kept here, so no bundle can include it", path)
		}
	}
	return nil
}

// checkRun returns no run if it cannot be read.
func (v *verifier) checkRun(ctx context.Context, status *audit.Status, whole map[snapshot.Digest]bool) (*audit.Sealed, error) {
	id := status.Sealed.Run
	sealed, err := audit.Load(ctx, v.reader, status.Sealed.Manifest)
	if _, damaged := errors.AsType[fault.Refusal](err); damaged {
		v.report.Found("%s cannot be read: %v", id, err)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if err := sealed.Matches(status.Sealed); err != nil {
		v.report.Found("%v", err)
	}
	for _, digest := range sealed.Digests() {
		if intact, held := whole[digest]; !held {
			v.report.Found("%s needs blob %s (%s), which is missing", id, digest, sealed.Describe(digest))
		} else if !intact {
			v.report.Found("%s needs blob %s (%s), which is damaged", id, digest, sealed.Describe(digest))
		}
	}
	for _, document := range sealed.Manifest.Documents {
		path := filepath.Join(id.Folder(v.dir), document.Name)
		if _, err := v.checkFile(path, document.Digest, "delete it, and 'regcap store publish' writes it again"); err != nil {
			return nil, err
		}
	}
	return sealed, nil
}

func (v *verifier) checkFile(path string, want snapshot.Digest, remedy string) (found bool, err error) {
	digest, err := safefile.Digest(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err == nil && digest != want {
		v.report.Found("%s is not the file that was sealed; %s", path, remedy)
	}
	return true, err
}
