"""The strongly connected components of a directed graph."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

_N = TypeVar("_N", bound=Hashable)


def components(edges: Mapping[_N, Iterable[_N]]) -> Iterator[list[_N]]:
    """Tarjan's strongly connected components, each after all that it reaches. No recursion."""
    finished = len(edges)
    low: dict[_N, int] = {}
    stack: list[_N] = []
    for root in edges:
        if root in low:
            continue
        low[root] = 0
        stack.append(root)
        path = [(root, 0, iter(edges[root]))]
        while path:
            node, place, successors = path[-1]
            for successor in successors:
                if successor not in low:
                    low[successor] = len(stack)
                    path.append((successor, len(stack), iter(edges[successor])))
                    stack.append(successor)
                    break
                low[node] = min(low[node], low[successor])
            else:
                path.pop()
                if low[node] == place:
                    component = stack[place:]
                    del stack[place:]
                    low.update(dict.fromkeys(component, finished))
                    yield component
                else:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
