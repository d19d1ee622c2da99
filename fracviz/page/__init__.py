"""The page around the views.

The server sends it as plain HTML, with an empty Bokeh root in each card that has a 3D scene.
After that one component, the bridge, carries values from the controls to the `Session`, and news
of the cards back.
"""
