// Package mounts reads Linux's table of mounts. Its paths are absolute, clean and free of links.
package mounts
