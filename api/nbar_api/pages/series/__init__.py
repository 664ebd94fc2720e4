"""The pages of one-way series."""

from flask import Blueprint

from nbar_api.pages.series import adding, alarm_list, history, settings_page, state, target

blueprint = Blueprint("series", __name__, url_prefix="/series")
for _module in (state, adding, target, settings_page, alarm_list, history):
    blueprint.register_blueprint(_module.blueprint)
