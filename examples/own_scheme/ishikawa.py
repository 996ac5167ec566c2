"""A scheme of one's own. Run this file, or install its folder to have it in the window too."""

from itertools import count

from pydantic import Field

import restorer


class Ishikawa(restorer.Scheme):
    """w = xₙ + s·θ(xₙ − xₙ₋₁),  y = (1 − βₙ)w + βₙTw,  xₙ₊₁ = (w + Ty)/2."""

    name = "ishikawa"
    title = "Ishikawa"

    inertia: float = 0.3
    inner_weight: restorer.Formula = Field("n/(n+1)", title="Inner weight β")

    def points(self, problem, start, sign):
        previous, x, step = start.previous, start.point, 1 / problem.lipschitz
        for n in count(1):
            w = x + sign * self.inertia * (x - previous)
            y = w + self.inner_weight(n) * (problem.forward_backward(w, step) - w)
            previous, x = x, (w + problem.forward_backward(y, step)) / 2
            yield x


if __name__ == "__main__":
    print(restorer.compare("sample:text", method=["km", Ishikawa], momentum="forward").table())
