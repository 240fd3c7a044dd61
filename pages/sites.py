"""The plan, open on its new sites."""

from pages.components.plan.plan_page import plan_page

plan_page("sites", "new")
