package main

import (
	"github.com/spf13/cobra"
)

func (a *app) log() *cobra.Command { return &cobra.Command{Use: "log", Hidden: true} }
