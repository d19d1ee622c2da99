"""The yardstick of `slider`: a Panel slider that only updates a text."""

import panel as pn


def page():
    slider = pn.widgets.FloatSlider(start=0.01, end=0.99, step=0.01, value=0.25)
    text = pn.pane.Str(pn.bind(lambda s: f"shown s={s:.2f}", slider), css_classes=["shown"])
    return pn.Column(slider, text)


if __name__ == "__main__":
    pn.serve(page, port=0, address="localhost", show=False)
