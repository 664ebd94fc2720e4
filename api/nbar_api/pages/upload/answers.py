"""What a form with files gets back when it is sent, for a campaign and a series alike."""

from flask.typing import ResponseReturnValue

from nbar.errors import InputError
from nbar.intake.mapping.trial import Trial
from nbar_api.pages.upload.form import UploadForm
from nbar_api.pages.upload.view import page_of


def stored_or_refused(form: UploadForm) -> ResponseReturnValue:
    try:
        form.receive()
    except InputError as error:
        return page_of(form, Trial(error=error), is_refused=True), 422
    refusal = None
    if not (form.guesses or form.files.has_open_roles):
        try:
            return form.store()
        except InputError as error:
            refusal = error.with_traceback(None)
    trial = form.try_reading() if form.has_observations else Trial()
    # With its guesses a file may be sound, and then its refusal without them would mislead.
    error_to_show = trial.error or (None if trial.guesses else refusal)
    return page_of(form, trial, error_to_show, is_refused=True), 422


def previewed(form: UploadForm) -> str:
    """The form again. Finding problems is its job, so it answers 200 with them too."""
    trial = Trial()
    try:
        form.receive()
        if form.has_observations:
            trial = form.try_reading()
        if form.values.keys() & {"save_profile", "replace_profile"}:
            form.save_profile(trial)
    except InputError as error:
        return page_of(form, trial, error)
    return page_of(form, trial)
