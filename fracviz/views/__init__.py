"""The views of the page. `base.View` says how to write one, and `tabs.TABS` lists them."""
