"""Running replications and plans on cores or a cluster, with a checkpoint."""
