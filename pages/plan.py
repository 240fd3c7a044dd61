"""The plan."""

from pages.components.plan.plan_page import plan_page

plan_page("plan")
