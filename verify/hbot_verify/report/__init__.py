"""Pages, plots and summaries, drawn from results. Nothing here computes one."""
