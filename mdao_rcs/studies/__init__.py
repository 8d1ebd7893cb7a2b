"""What a solution says about a body: where its echo comes from, and where a push would lower it."""
