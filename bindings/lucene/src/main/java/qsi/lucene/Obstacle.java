package qsi.lucene;

/** Why libqsi cannot evaluate a plan, at all or in one segment. */
record Obstacle(Route route, String cause) {}
