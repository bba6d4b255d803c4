new |+>
